package team

// ChangedAgain is in the reason of each person whom an undo skips because someone
// else may have changed them. The command looks for it, to drop them from its journal.
const ChangedAgain = "they have been changed again since"
