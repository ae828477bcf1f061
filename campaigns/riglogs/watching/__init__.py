"""The watcher on a rig's PC. It keeps no state and each report says everything, so either side may stop at any time."""
