"""The investment model and its analyses. The supported Python interface is model.api."""
