# yaml-language-server: $schema=../../schemas/resources.schema.json
version: 1

resources:
  rack-console:
    confirmEvery: 2m
    allow:
      open: [technician]

  signing-key:
    accept: [nfc]
    allow:
      inspect: [custodian]
      use:
        - role: custodian
          when: { all: [{ is: two-custodians }, { is: no-outsiders }] }
