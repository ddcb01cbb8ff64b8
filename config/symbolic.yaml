# The symbolic node. The encoder and the bins of its words come from the model file.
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
    # K/N: serve every Nth of wearers, starting with the Kth, or a ward's shard K.
    shard: "1/1"
    # Configure and activate at start, with no manager.
    autostart: true
