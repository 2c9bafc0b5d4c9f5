# Plain CEL with loops. It calls no builtin of celauthz, and has no patterns.
steps:
  - name: not-suspended
    forbid: attributes.schacUserStatus.exists(s, s.endsWith(":suspended") || s.endsWith(":locked"))
  - name: employees-and-lab-users
    require: >-
      attributes.eduPersonAffiliation.exists(a, a in ["staff", "faculty"]) ||
      attributes.eduPersonEntitlement.exists(e, e.startsWith("urn:mace:example.edu:lab:"))
  - name: address-at-home
    require: attributes.mail.exists(m, idp.scopes.exists(s, m.endsWith("@" + s)))
  - name: payroll
    when: sp.entityID == "https://payroll.example.edu/sp"
    require: >-
      authn.contextClassRef == "https://refeds.org/profile/mfa" &&
      attributes.isMemberOf.exists(g, g.startsWith("app:payroll:") || g == "org:finance:staff")
