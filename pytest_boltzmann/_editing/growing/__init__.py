"""New shapes and payloads for the search. Unlike `sampling`, this needs no tuning, and is not fair."""
