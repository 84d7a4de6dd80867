"""Every file format, in and out. The only package that imports ezdxf or pandas."""
