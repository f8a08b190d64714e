# yaml-language-server: $schema=../../schemas/resources.schema.json
version: 1

resources:
  register:
    allow:
      sign: [{ role: student, when: { is: in-lecture } }]
      read: [tutor]

  course-notes:
    confirmEvery: 10m
    allow:
      read: [tutor, { role: member, when: { not: { is: in-exam } } }]

  laser:
    allow:
      fire: [laser-user]

  exam-scripts:
    allow:
      mark: [marker]
      moderate: [moderator]

# An examiner marks some scripts and moderates others, but never both for one script.
separation:
  - { roles: [marker, moderator], resources: [exam-scripts] }
