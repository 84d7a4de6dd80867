"""Tables as spreadsheets save them, and the job lists in them."""
