"""Work on a whole grammar: its words, classes, examples, witnesses and fixes."""
