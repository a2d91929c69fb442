# Each country's own plants cover 90% of its peak requirement and of its dry-year energy.
extends: integrated.yaml
self_supply: {capacity: 0.9, dry95: 0.9}
