"""What the work reports teach, one thing a module. `twin.logs.importing` joins them."""
