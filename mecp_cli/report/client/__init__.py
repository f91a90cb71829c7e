"""The pages for the client: the best plan in plain words and pictures, with rounded figures."""
