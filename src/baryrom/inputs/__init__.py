"""Users' text in; values or a clear error out. Nothing here knows how delays are computed."""
