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
    isMemberOf: ['org:it-services:staff', 'app:wiki:editors', 'list:seminars']
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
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
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.edu:vpn']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/low']
    isMemberOf: ['org:physics:student', 'building:north-campus', 'project:open-data', 'app:gitlab:users']
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

# This IdP declares no scope: its endpoint's host vouches.
- idp: https://login.partner.example.org/idp
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [cokonkwo]
    eduPersonPrincipalName: [cokonkwo@partner.example.org]
    mail: [chiamaka.okonkwo@partner.example.org]
    givenName: [Chiamaka]
    sn: [Okonkwo]
    displayName: [Chiamaka Okonkwo]
    eduPersonAffiliation: [member, faculty, employee]
    eduPersonScopedAffiliation: [member@partner.example.org, faculty@partner.example.org, employee@partner.example.org]
    eduPersonEntitlement:
      - urn:mace:dir:entitlement:common-lib-terms
      - urn:mace:partner.example.org:storage:basic
      - urn:mace:partner.example.org:printing
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf: ['org:chemistry:faculty', 'list:seminars', 'app:wiki:editors', 'list:announcements', 'project:open-data']
    schacHomeOrganization: [partner.example.org]
    schacUserStatus: ['urn:mace:terena.org:userStatus:partner.example.org:mail:active']

# A second declared scope.
- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [dvdmeer]
    eduPersonPrincipalName: [dvdmeer@example.edu]
    mail: [daan.vandermeer@example.edu]
    givenName: [Daan]
    sn: [van der Meer]
    displayName: [Daan van der Meer]
    eduPersonAffiliation: [member, student]
    eduPersonScopedAffiliation: [member@example.edu, student@example.edu, student@students.example.edu]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/low']
    isMemberOf:
      - org:history:student
      - building:north-campus
      - list:announcements
      - list:seminars
      - project:open-data
      - app:gitlab:users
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
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.com:printing']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf: ['org:library:staff', 'list:announcements', 'building:north-campus']
    schacHomeOrganization: [example.com]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.com:mail:active']

- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [fhaddad2]
    eduPersonPrincipalName: [fhaddad2@example.edu]
    mail: [farid.haddad@example.edu]
    givenName: [Farid]
    sn: [Haddad]
    displayName: [Farid Haddad]
    eduPersonAffiliation: [member, faculty, employee]
    eduPersonScopedAffiliation: [member@example.edu, faculty@example.edu, employee@example.edu]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.edu:storage:basic', 'urn:mace:example.edu:vpn']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf: ['org:mathematics:faculty', 'app:wiki:editors', 'list:announcements', 'building:north-campus']
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

# One value is out of scope, and is dropped.
- idp: https://login.partner.example.org/idp
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [gnakamur]
    eduPersonPrincipalName: [gnakamur@partner.example.org]
    mail: [grace.nakamura@partner.example.org]
    givenName: [Grace]
    sn: [Nakamura]
    displayName: [Grace Nakamura]
    eduPersonAffiliation: [member, student]
    eduPersonScopedAffiliation: [member@partner.example.org, student@partner.example.org, staff@example.edu]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/low']
    isMemberOf: ['org:biology:student', 'project:open-data', 'building:north-campus', 'app:wiki:editors', 'list:seminars']
    schacHomeOrganization: [partner.example.org]
    schacUserStatus: ['urn:mace:terena.org:userStatus:partner.example.org:mail:active']

- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [hsorense]
    eduPersonPrincipalName: [hsorense@example.edu]
    mail: [henrik.sorensen@example.edu]
    givenName: [Henrik]
    sn: [Sørensen]
    displayName: [Henrik Sørensen]
    eduPersonAffiliation: [member, staff, employee]
    eduPersonScopedAffiliation: [member@example.edu, staff@example.edu, employee@example.edu]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.edu:vpn']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf:
      - org:finance:staff
      - list:seminars
      - app:gitlab:users
      - building:north-campus
      - app:calendar:users
      - list:announcements
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']
