- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [alee]
    eduPersonPrincipalName: [alee@example.edu]
    mail: [ann.lee@example.edu]
    givenName: [Ann]
    sn: [Lee]
    displayName: [Ann Lee]
    eduPersonAffiliation: [member, staff, employee]
    eduPersonScopedAffiliation: [member@example.edu, staff@example.edu, employee@example.edu]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf: ['org:it-services:staff', 'project:open-data', 'list:announcements']
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

# A student with a lab entitlement.
- idp: https://idp.example.edu/idp/shibboleth
  sp: https://lab.example.edu/sp
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [bkowalcz]
    eduPersonPrincipalName: [bkowalcz@example.edu]
    mail: [bogdan.kowalczyk@example.edu]
    givenName: [Bogdan]
    sn: [Kowalczyk]
    displayName: [Bogdan Kowalczyk]
    eduPersonAffiliation: [member, student]
    eduPersonScopedAffiliation: [member@example.edu, student@example.edu]
    eduPersonEntitlement:
      - urn:mace:dir:entitlement:common-lib-terms
      - urn:mace:example.edu:printing
      - urn:mace:example.edu:lab:microscopy
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/low']
    isMemberOf: ['org:physics:student', 'list:announcements', 'project:open-data', 'app:gitlab:users']
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

- idp: https://idp.example.edu/idp/shibboleth
  sp: https://lab.example.edu/sp
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [cokonkwo]
    eduPersonPrincipalName: [cokonkwo@example.edu]
    mail: [chiamaka.okonkwo@example.edu]
    givenName: [Chiamaka]
    sn: [Okonkwo]
    displayName: [Chiamaka Okonkwo]
    eduPersonAffiliation: [member, faculty, employee]
    eduPersonScopedAffiliation: [member@example.edu, faculty@example.edu, employee@example.edu]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.edu:printing', 'urn:mace:example.edu:vpn']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf: ['org:chemistry:faculty', 'app:gitlab:users', 'app:wiki:editors', 'list:announcements', 'list:seminars']
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

# A student with a lab entitlement, and a private address too.
- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [dvdmeer]
    eduPersonPrincipalName: [dvdmeer@example.edu]
    mail: [daan@mail.example.net, d.vandermeer@students.example.edu]
    givenName: [Daan]
    sn: [van der Meer]
    displayName: [Daan van der Meer]
    eduPersonAffiliation: [member, student]
    eduPersonScopedAffiliation: [member@example.edu, student@example.edu]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.edu:lab:microscopy']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/low']
    isMemberOf:
      - org:history:student
      - app:wiki:editors
      - building:north-campus
      - project:open-data
      - app:gitlab:users
      - list:announcements
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

- idp: https://sso.example.com/saml2/idp
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [emarchan]
    eduPersonPrincipalName: [emarchan@example.com]
    mail: [elodie.marchand@example.com]
    givenName: [Élodie]
    sn: [Marchand]
    displayName: [Élodie Marchand]
    eduPersonAffiliation: [member, staff, employee]
    eduPersonScopedAffiliation: [member@example.com, staff@example.com, employee@example.com]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.com:storage:basic']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf: ['org:library:staff', 'project:open-data', 'list:seminars']
    schacHomeOrganization: [example.com]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.com:mail:active']

- idp: https://idp.example.edu/idp/shibboleth
  sp: https://lab.example.edu/sp
  authn: {contextClassRef: 'https://refeds.org/profile/mfa'}
  attributes:
    uid: [fhaddad2]
    eduPersonPrincipalName: [fhaddad2@example.edu]
    mail: [farid.haddad@example.edu]
    givenName: [Farid]
    sn: [Haddad]
    displayName: [Farid Haddad]
    eduPersonAffiliation: [member, faculty, employee]
    eduPersonScopedAffiliation: [member@example.edu, faculty@example.edu, employee@example.edu]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.edu:printing', 'urn:mace:example.edu:vpn']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf: ['org:mathematics:faculty', 'app:gitlab:users', 'list:seminars', 'app:wiki:editors']
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

# Payroll.
- idp: https://idp.example.edu/idp/shibboleth
  sp: https://payroll.example.edu/sp
  authn: {contextClassRef: 'https://refeds.org/profile/mfa'}
  attributes:
    uid: [alee]
    eduPersonPrincipalName: [alee@example.edu]
    mail: [ann.lee@example.edu]
    givenName: [Ann]
    sn: [Lee]
    displayName: [Ann Lee]
    eduPersonAffiliation: [member, staff, employee]
    eduPersonScopedAffiliation: [member@example.edu, staff@example.edu, employee@example.edu]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf: ['org:it-services:staff', 'app:calendar:users', 'app:wiki:editors', 'app:payroll:approvers']
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

# Payroll.
- idp: https://idp.example.edu/idp/shibboleth
  sp: https://payroll.example.edu/sp
  authn: {contextClassRef: 'https://refeds.org/profile/mfa'}
  attributes:
    uid: [hsorense]
    eduPersonPrincipalName: [hsorense@example.edu]
    mail: [henrik.sorensen@example.edu]
    givenName: [Henrik]
    sn: [Sørensen]
    displayName: [Henrik Sørensen]
    eduPersonAffiliation: [member, staff, employee]
    eduPersonScopedAffiliation: [member@example.edu, staff@example.edu, employee@example.edu]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.edu:storage:basic']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf:
      - org:finance:staff
      - list:announcements
      - project:open-data
      - app:gitlab:users
      - building:north-campus
      - app:wiki:editors
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']
