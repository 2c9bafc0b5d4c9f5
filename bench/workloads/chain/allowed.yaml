- idp: https://idp.example.edu/idp/shibboleth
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
    urn:oid:1.3.6.1.4.1.5923.1.5.1.1: ['org:it-services:staff', 'building:north-campus', 'app:wiki:editors']
    urn:oid:1.3.6.1.4.1.25178.1.2.9: [example.edu]
    urn:oid:1.3.6.1.4.1.25178.1.2.19: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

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
    urn:oid:1.3.6.1.4.1.5923.1.1.1.1: [member, student]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.9: [member@example.edu, student@example.edu]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.7: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.edu:printing']
    urn:oid:1.3.6.1.4.1.5923.1.1.1.11: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/low']
    urn:oid:1.3.6.1.4.1.5923.1.5.1.1: ['org:physics:student', 'list:announcements', 'project:open-data', 'app:calendar:users']
    urn:oid:1.3.6.1.4.1.25178.1.2.9: [example.edu]
    urn:oid:1.3.6.1.4.1.25178.1.2.19: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

# This IdP declares no scope: its endpoint's host vouches.
- idp: https://login.partner.example.org/idp
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    urn:oid:0.9.2342.19200300.100.1.1: [cokonkwo]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.6: [cokonkwo@partner.example.org]
    urn:oid:0.9.2342.19200300.100.1.3: [chiamaka.okonkwo@partner.example.org]
    urn:oid:2.5.4.42: [Chiamaka]
    urn:oid:2.5.4.4: [Okonkwo]
    urn:oid:2.16.840.1.113730.3.1.241: [Chiamaka Okonkwo]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.1: [member, faculty, employee]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.9: [member@partner.example.org, faculty@partner.example.org, employee@partner.example.org]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.7:
      - urn:mace:dir:entitlement:common-lib-terms
      - urn:mace:partner.example.org:printing
      - urn:mace:partner.example.org:storage:basic
    urn:oid:1.3.6.1.4.1.5923.1.1.1.11: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    urn:oid:1.3.6.1.4.1.5923.1.5.1.1:
      - org:chemistry:faculty
      - project:open-data
      - app:wiki:editors
      - list:seminars
      - list:announcements
    urn:oid:1.3.6.1.4.1.25178.1.2.9: [partner.example.org]
    urn:oid:1.3.6.1.4.1.25178.1.2.19: ['urn:mace:terena.org:userStatus:partner.example.org:mail:active']

# A second declared scope.
- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    urn:oid:0.9.2342.19200300.100.1.1: [dvdmeer]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.6: [dvdmeer@example.edu]
    urn:oid:0.9.2342.19200300.100.1.3: [daan.vandermeer@example.edu]
    urn:oid:2.5.4.42: [Daan]
    urn:oid:2.5.4.4: [van der Meer]
    urn:oid:2.16.840.1.113730.3.1.241: [Daan van der Meer]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.1: [member, student]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.9: [member@example.edu, student@example.edu, student@students.example.edu]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.7: ['urn:mace:dir:entitlement:common-lib-terms']
    urn:oid:1.3.6.1.4.1.5923.1.1.1.11: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/low']
    urn:oid:1.3.6.1.4.1.5923.1.5.1.1:
      - org:history:student
      - list:announcements
      - building:north-campus
      - app:calendar:users
      - list:seminars
      - app:gitlab:users
    urn:oid:1.3.6.1.4.1.25178.1.2.9: [example.edu]
    urn:oid:1.3.6.1.4.1.25178.1.2.19: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

- idp: https://sso.example.com/saml2/idp
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    urn:oid:0.9.2342.19200300.100.1.1: [emarchan]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.6: [emarchan@example.com]
    urn:oid:0.9.2342.19200300.100.1.3: [elodie.marchand@example.com]
    urn:oid:2.5.4.42: [Élodie]
    urn:oid:2.5.4.4: [Marchand]
    urn:oid:2.16.840.1.113730.3.1.241: [Élodie Marchand]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.1: [member, staff, employee]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.9: [member@example.com, staff@example.com, employee@example.com]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.7: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.com:storage:basic']
    urn:oid:1.3.6.1.4.1.5923.1.1.1.11: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    urn:oid:1.3.6.1.4.1.5923.1.5.1.1: ['org:library:staff', 'building:north-campus', 'project:open-data']
    urn:oid:1.3.6.1.4.1.25178.1.2.9: [example.com]
    urn:oid:1.3.6.1.4.1.25178.1.2.19: ['urn:mace:terena.org:userStatus:example.com:mail:active']

- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    urn:oid:0.9.2342.19200300.100.1.1: [fhaddad2]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.6: [fhaddad2@example.edu]
    urn:oid:0.9.2342.19200300.100.1.3: [farid.haddad@example.edu]
    urn:oid:2.5.4.42: [Farid]
    urn:oid:2.5.4.4: [Haddad]
    urn:oid:2.16.840.1.113730.3.1.241: [Farid Haddad]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.1: [member, faculty, employee]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.9: [member@example.edu, faculty@example.edu, employee@example.edu]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.7:
      - urn:mace:dir:entitlement:common-lib-terms
      - urn:mace:example.edu:eduroam
      - urn:mace:example.edu:printing
    urn:oid:1.3.6.1.4.1.5923.1.1.1.11: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    urn:oid:1.3.6.1.4.1.5923.1.5.1.1: ['org:mathematics:faculty', 'list:seminars', 'building:north-campus', 'app:gitlab:users']
    urn:oid:1.3.6.1.4.1.25178.1.2.9: [example.edu]
    urn:oid:1.3.6.1.4.1.25178.1.2.19: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

# One value is out of scope, and is dropped.
- idp: https://login.partner.example.org/idp
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    urn:oid:0.9.2342.19200300.100.1.1: [gnakamur]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.6: [gnakamur@partner.example.org]
    urn:oid:0.9.2342.19200300.100.1.3: [grace.nakamura@partner.example.org]
    urn:oid:2.5.4.42: [Grace]
    urn:oid:2.5.4.4: [Nakamura]
    urn:oid:2.16.840.1.113730.3.1.241: [Grace Nakamura]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.1: [member, student]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.9: [member@partner.example.org, student@partner.example.org, staff@example.edu]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.7: ['urn:mace:dir:entitlement:common-lib-terms']
    urn:oid:1.3.6.1.4.1.5923.1.1.1.11: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/low']
    urn:oid:1.3.6.1.4.1.5923.1.5.1.1:
      - org:biology:student
      - app:wiki:editors
      - app:calendar:users
      - building:north-campus
      - app:gitlab:users
    urn:oid:1.3.6.1.4.1.25178.1.2.9: [partner.example.org]
    urn:oid:1.3.6.1.4.1.25178.1.2.19: ['urn:mace:terena.org:userStatus:partner.example.org:mail:active']

- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    urn:oid:0.9.2342.19200300.100.1.1: [hsorense]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.6: [hsorense@example.edu]
    urn:oid:0.9.2342.19200300.100.1.3: [henrik.sorensen@example.edu]
    urn:oid:2.5.4.42: [Henrik]
    urn:oid:2.5.4.4: [Sørensen]
    urn:oid:2.16.840.1.113730.3.1.241: [Henrik Sørensen]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.1: [member, staff, employee]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.9: [member@example.edu, staff@example.edu, employee@example.edu]
    urn:oid:1.3.6.1.4.1.5923.1.1.1.7: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.edu:storage:basic']
    urn:oid:1.3.6.1.4.1.5923.1.1.1.11: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    urn:oid:1.3.6.1.4.1.5923.1.5.1.1:
      - org:finance:staff
      - app:calendar:users
      - project:open-data
      - app:wiki:editors
      - list:seminars
      - app:gitlab:users
    urn:oid:1.3.6.1.4.1.25178.1.2.9: [example.edu]
    urn:oid:1.3.6.1.4.1.25178.1.2.19: ['urn:mace:terena.org:userStatus:example.edu:mail:active']
