"""What the procedures are rehearsed and forecast with: made-up materials, a rig that tests them, and estimators."""
