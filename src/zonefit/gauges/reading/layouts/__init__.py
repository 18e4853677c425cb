"""The layouts of gauge files, each told by its content."""
