# The classifier node. The head and the labels come from the model file.
# Give all three pipeline nodes the same model, falls, wearers, ward and shard.
/**:
  ros__parameters:
    # A bundled model's name, or a model file.
    model: "everyday"
    # The falls model, or none to turn falls off.
    falls: "falls"
    # Namespaces to serve, as a list or with commas; empty: our own.
    wearers: ""
    # In place of wearers: a YAML file of wearers, which is read again when edited.
    ward: ""
    # The SQLite file of alarms and events; auto: under ROS_HOME; none: no file.
    # Give the preprocessing node and the classifier the same.
    journal: "auto"
    # How long the journal keeps all but open alarms; 0: for ever.
    journal_days: 90.0
    # K/N: serve every Nth of wearers, starting with the Kth, or a ward's shard K.
    shard: "1/1"
    # Configure and activate at start, with no manager.
    autostart: true
    # Windows in the majority vote; 0: the model's.
    vote: 0
    # The frame of the text marker for RViz.
    marker_frame: "imu_link"
    # Where it is worn: auto, trunk, thigh, wrist or ankle.
    placement: "auto"
    # From 0.01 to 0.99. Higher finds more falls, and raises more false alarms.
    sensitivity: 0.5
