# The preprocessing node. Rate, filters and windows come from the model file.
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
    # K/N: serve every Nth of wearers, starting with the Kth, or a ward's shard K.
    shard: "1/1"
    # Configure and activate at start, with no manager.
    autostart: true
    # The Imu topic, in each wearer's namespace.
    imu_topic: "imu/data_raw"
    # Subscribe reliably; a best-effort driver then goes unheard.
    reliable: false
    # The acceleration's unit: m/s2, g or mg.
    accel_unit: "m/s2"
    # The rotation's unit: rad/s, deg/s or mdeg/s.
    gyro_unit: "rad/s"
    # Factor for raw counts: one, or accelerometer,gyroscope.
    scale: "1"
    # The sensor axes that serve as x, y, z, like y,-x,z.
    axes: "x,y,z"
    # The rate to assume if stamps do not advance; 0: time of arrival.
    nominal_rate_hz: 0.0
    # The longest hole to bridge.
    max_gap_s: 0.25
