//! Turns the bytes of a user's file into text. Every reader starts here.
