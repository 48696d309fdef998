"""`Calls`: a list of records, one for each method of a class, and the running of them."""
