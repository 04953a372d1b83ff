"""Each kind of file hands over its keywords and columns. None decides what they mean."""
