# No flow between two countries may pass 100 MW.
extends: integrated.yaml
transmission_limit_mw: 100
