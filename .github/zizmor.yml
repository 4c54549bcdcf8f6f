rules:
  unpinned-uses:
    config:
      # GitHub's own actions may be named by their tag, and any other only by its commit.
      policies:
        "actions/*": ref-pin
        "*": hash-pin
