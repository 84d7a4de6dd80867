"""File formats, in and out. What the lines of a drawing mean is for `pipeline.drawing` to say."""
