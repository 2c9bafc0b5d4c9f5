# Runs on every request, on what login.yaml left in the session.
# celauthz:ignore-file unchecked-scope -- login.yaml has checked the scopes
version: 1
steps:
  - name: staff-room
    when: http.path.startsWith("/staff/")
    require: attributes.eduPersonScopedAffiliation.exists(a, a in ["staff@example.edu", "staff@partner.example.org"])
    show_user_attribute: eduPersonPrincipalName
    allow_reauthentication: true
    reject_msg:
      en: 'The staff room is for staff. <a href="/">Back to the library</a>'
      nl: 'De personeelskamer is voor medewerkers. <a href="/">Terug naar de bibliotheek</a>'
