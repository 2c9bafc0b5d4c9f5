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
    isMemberOf: ['org:it-services:staff', 'building:north-campus', 'list:announcements']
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
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.edu:printing']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/low']
    isMemberOf: ['org:physics:student', 'app:wiki:editors', 'list:announcements', 'list:seminars']
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

- idp: https://sso.example.com/saml2/idp
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [cokonkwo]
    eduPersonPrincipalName: [cokonkwo@example.com]
    mail: [chiamaka.okonkwo@example.com]
    givenName: [Chiamaka]
    sn: [Okonkwo]
    displayName: [Chiamaka Okonkwo]
    eduPersonAffiliation: [member, faculty, employee]
    eduPersonScopedAffiliation: [member@example.com, faculty@example.com, employee@example.com]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.com:vpn', 'urn:mace:example.com:storage:basic']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf: ['org:chemistry:faculty', 'project:open-data', 'building:north-campus', 'app:calendar:users', 'app:wiki:editors']
    schacHomeOrganization: [example.com]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.com:mail:active']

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
    eduPersonScopedAffiliation: [member@example.edu, student@example.edu]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/low']
    isMemberOf:
      - org:history:student
      - project:open-data
      - app:calendar:users
      - list:seminars
      - list:announcements
      - building:north-campus
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

- idp: https://login.partner.example.org/idp
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [emarchan]
    eduPersonPrincipalName: [emarchan@partner.example.org]
    mail: [elodie.marchand@partner.example.org]
    givenName: [Élodie]
    sn: [Marchand]
    displayName: [Élodie Marchand]
    eduPersonAffiliation: [member, staff, employee]
    eduPersonScopedAffiliation: [member@partner.example.org, staff@partner.example.org, employee@partner.example.org]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:partner.example.org:eduroam']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf: ['org:library:staff', 'app:calendar:users', 'building:north-campus']
    schacHomeOrganization: [partner.example.org]
    schacUserStatus: ['urn:mace:terena.org:userStatus:partner.example.org:mail:active']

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
    eduPersonEntitlement:
      - urn:mace:dir:entitlement:common-lib-terms
      - urn:mace:example.edu:storage:basic
      - urn:mace:example.edu:printing
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf: ['org:mathematics:faculty', 'list:announcements', 'list:seminars', 'app:wiki:editors']
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [gnakamur]
    eduPersonPrincipalName: [gnakamur@example.edu]
    mail: [grace.nakamura@example.edu]
    givenName: [Grace]
    sn: [Nakamura]
    displayName: [Grace Nakamura]
    eduPersonAffiliation: [member, student]
    eduPersonScopedAffiliation: [member@example.edu, student@example.edu]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/low']
    isMemberOf: ['org:biology:student', 'list:announcements', 'app:gitlab:users', 'building:north-campus', 'list:seminars']
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

- idp: https://sso.example.com/saml2/idp
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [hsorense]
    eduPersonPrincipalName: [hsorense@example.com]
    mail: [henrik.sorensen@example.com]
    givenName: [Henrik]
    sn: [Sørensen]
    displayName: [Henrik Sørensen]
    eduPersonAffiliation: [member, staff, employee]
    eduPersonScopedAffiliation: [member@example.com, staff@example.com, employee@example.com]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.com:eduroam']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf:
      - org:finance:staff
      - app:calendar:users
      - list:seminars
      - building:north-campus
      - app:wiki:editors
      - app:gitlab:users
    schacHomeOrganization: [example.com]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.com:mail:active']
