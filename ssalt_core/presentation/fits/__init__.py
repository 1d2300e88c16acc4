"""A fit as an `Answer` and as JSON, and the follow-up test that is planned from it."""
