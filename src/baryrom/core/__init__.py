"""What all the other folders share: array types, argument checks, constants, files and threads."""
