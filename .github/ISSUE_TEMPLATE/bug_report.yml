name: Bug report
description: Something in the library or the command does not work as documented.
body:
  - type: markdown
    attributes:
      value: |
        Issues are public. Do not paste a token, and replace real names and addresses.
        If someone could gain or lose access through this fault, follow SECURITY.md instead.
  - type: textarea
    id: what
    attributes:
      label: What happened?
      description: The command or the code that you ran, what you expected, and what you got.
    validations:
      required: true
  - type: textarea
    id: doctor
    attributes:
      label: The output of "bimplus doctor"
      description: It only reads, and its output has no names, addresses or tokens. If you cannot run it, say why.
      render: text
    validations:
      required: true
  - type: input
    id: version
    attributes:
      label: Version and system
      description: The output of "bimplus --version", or the version in your go.mod, and your operating system.
    validations:
      required: true
