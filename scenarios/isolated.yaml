# Each country supplies itself.
extends: integrated.yaml
interconnected: false
