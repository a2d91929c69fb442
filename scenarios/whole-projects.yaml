# A dam is built whole or not at all.
extends: integrated.yaml
whole_projects: true
