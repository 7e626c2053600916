"""The numbers behind the pictures, and what the pictures share."""
