"""A module for each command, with `add_arguments(parser)` and `run(arguments)`."""

SUMMARIES = {
    "mount": "mount a source, and return when the tree is ready",
    "unmount": "unmount a tree and end its daemon",
    "reload": "return when a mount shows its source as it is now",
    "status": "list mounts, and say whether each is up to date",
    "export": "write what a mount would show",
    "check": "decode everything and report what is wrong",
    "info": "summarize a distribution",
    "path": "print the file that holds a type, constructor or value",
    "uses": "list what a definition uses",
    "used-by": "list the definitions that use a name",
    "graph": "print which module uses which, as Graphviz",
    "show": "print a package, or some of it, as Elm",
    "diff": "compare two sources by meaning, and name the SemVer bump",
    "lsp": "serve an editor, as a language server on standard input and output",
    "completion": "print the script that completes morphfs in bash or zsh",
    "install-system": "install the mount(8) helper, systemd units and man page",
}
