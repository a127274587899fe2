"""The faces of Windwatch: the command line and the web pages."""
