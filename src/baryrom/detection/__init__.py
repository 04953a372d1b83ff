"""What searches and likelihoods share: the sum of data against a template."""
