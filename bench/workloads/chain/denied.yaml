# Another IdP claims the university's scope.
- idp: https://login.partner.example.org/idp
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    urn:oid:0.9.2342.19200300.100.1.1: [alee]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.6: [alee@example.edu]
    urn:oid:0.9.2342.19200300.100.1.3: [ann.lee@example.edu]
    urn:oid:2.5.4.42: [Ann]
    urn:oid:2.5.4.4: [Lee]
    urn:oid:2.16.840.1.113730.3.1.241: [Ann Lee]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.1: [member, staff, employee]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.9: [member@example.edu, staff@example.edu, employee@example.edu]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.7: ['urn:mace:dir:entitlement:common-lib-terms']
    urn:oid:1.3.6.1.4.1.5923.1.1.1.11: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    urn:oid:1.3.6.1.4.1.5923.1.5.1.1: ['org:it-services:staff', 'app:gitlab:users', 'list:announcements']
    urn:oid:1.3.6.1.4.1.25178.1.2.9: [example.edu]
    urn:oid:1.3.6.1.4.1.25178.1.2.19: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

# An alumnus.
- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    urn:oid:0.9.2342.19200300.100.1.1: [bkowalcz]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.6: [bkowalcz@example.edu]
    urn:oid:0.9.2342.19200300.100.1.3: [bogdan.kowalczyk@example.edu]
    urn:oid:2.5.4.42: [Bogdan]
    urn:oid:2.5.4.4: [Kowalczyk]
    urn:oid:2.16.840.1.113730.3.1.241: [Bogdan Kowalczyk]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.1: [alum]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.9: [alum@example.edu]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.7: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.edu:eduroam']
    urn:oid:1.3.6.1.4.1.5923.1.1.1.11: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    urn:oid:1.3.6.1.4.1.5923.1.5.1.1: ['org:physics:alum', 'list:announcements', 'project:open-data', 'app:gitlab:users']
    urn:oid:1.3.6.1.4.1.25178.1.2.9: [example.edu]
    urn:oid:1.3.6.1.4.1.25178.1.2.19: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

# No scoped affiliation is released.
- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    urn:oid:0.9.2342.19200300.100.1.1: [cokonkwo]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.6: [cokonkwo@example.edu]
    urn:oid:0.9.2342.19200300.100.1.3: [chiamaka.okonkwo@example.edu]
    urn:oid:2.5.4.42: [Chiamaka]
    urn:oid:2.5.4.4: [Okonkwo]
    urn:oid:2.16.840.1.113730.3.1.241: [Chiamaka Okonkwo]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.1: [member, faculty, employee]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.7:
      - urn:mace:dir:entitlement:common-lib-terms
      - urn:mace:example.edu:vpn
      - urn:mace:example.edu:storage:basic
    urn:oid:1.3.6.1.4.1.5923.1.1.1.11: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    urn:oid:1.3.6.1.4.1.5923.1.5.1.1:
      - org:chemistry:faculty
      - app:calendar:users
      - building:north-campus
      - app:gitlab:users
      - list:announcements
    urn:oid:1.3.6.1.4.1.25178.1.2.9: [example.edu]
    urn:oid:1.3.6.1.4.1.25178.1.2.19: ['urn:mace:terena.org:userStatus:example.edu:mail:active']
