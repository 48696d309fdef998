"""One tree and one set of edits, for all that cuts a part out of a value and puts another in."""
