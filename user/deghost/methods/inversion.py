def invert_plane_waves():
    pass
