"""What the commands that solve share: scripts in, a watched run, and answers out."""
