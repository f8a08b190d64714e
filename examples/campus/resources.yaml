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
