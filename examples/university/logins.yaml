# A student. Her IdP sends attributes by their OIDs.
- idp: https://idp.example.edu/idp
  sp: https://library.example.edu/sp
  attributes:
    urn:oid:1.3.6.1.4.1.5923.1.1.1.6: ann@example.edu
    urn:oid:1.3.6.1.4.1.5923.1.1.1.9: student@example.edu

# An alumnus.
- idp: https://idp.example.edu/idp
  sp: https://library.example.edu/sp
  attributes:
    eduPersonPrincipalName: bo@example.edu
    eduPersonScopedAffiliation: alum@example.edu

# A partner's IdP claims that its user is also staff of our university.
- idp: https://login.partner.example.org/idp
  sp: https://library.example.edu/sp
  attributes:
    eduPersonPrincipalName: cy@partner.example.org
    eduPersonScopedAffiliation: [faculty@partner.example.org, staff@example.edu]
