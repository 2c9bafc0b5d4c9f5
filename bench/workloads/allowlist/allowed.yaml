# By the first pattern.
- idp: https://sso.example.com/saml2/idp
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [alee@example.com]
    eduPersonPrincipalName: [alee@example.com]
    mail: [ann.lee@example.com]
    givenName: [Ann]
    sn: [Lee]
    displayName: [Ann Lee]
    eduPersonAffiliation: [member, staff, employee]
    eduPersonScopedAffiliation: [member@example.com, staff@example.com, employee@example.com]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf: ['org:it-services:staff', 'app:gitlab:users', 'list:seminars']
    schacHomeOrganization: [example.com]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.com:mail:active']

# By the second.
- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [user1@example.edu]
    eduPersonPrincipalName: [bkowalcz@example.edu]
    mail: [bogdan.kowalczyk@example.edu]
    givenName: [Bogdan]
    sn: [Kowalczyk]
    displayName: [Bogdan Kowalczyk]
    eduPersonAffiliation: [member, student]
    eduPersonScopedAffiliation: [member@example.edu, student@example.edu]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.edu:vpn']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/low']
    isMemberOf: ['org:physics:student', 'app:calendar:users', 'app:wiki:editors', 'list:announcements']
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

# By the third.
- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [cokonkwo@example.edu]
    eduPersonPrincipalName: [cokonkwo@example.edu]
    mail: [chiamaka.okonkwo@example.edu]
    givenName: [Chiamaka]
    sn: [Okonkwo]
    displayName: [Chiamaka Okonkwo]
    eduPersonAffiliation: [member, faculty, employee]
    eduPersonScopedAffiliation: [member@example.edu, faculty@example.edu, employee@example.edu]
    eduPersonEntitlement:
      - urn:mace:dir:entitlement:common-lib-terms
      - urn:mace:example.edu:storage:basic
      - urn:mace:example.edu:eduroam
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf: ['org:chemistry:faculty', 'project:open-data', 'list:announcements', 'app:gitlab:users', 'app:wiki:editors']
    schacHomeOrganization: [example.edu]
    schacUserStatus:
      - urn:mace:terena.org:userStatus:example.edu:mail:active
      - urn:mace:terena.org:userStatus:example.org:service:active

# By the first.
- idp: https://sso.example.com/saml2/idp
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [dvdmeer@example.com]
    eduPersonPrincipalName: [dvdmeer@example.com]
    mail: [daan.vandermeer@example.com]
    givenName: [Daan]
    sn: [van der Meer]
    displayName: [Daan van der Meer]
    eduPersonAffiliation: [member, student]
    eduPersonScopedAffiliation: [member@example.com, student@example.com]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/low']
    isMemberOf:
      - org:history:student
      - list:announcements
      - app:wiki:editors
      - building:north-campus
      - list:seminars
      - app:calendar:users
    schacHomeOrganization: [example.com]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.com:mail:active']

# By the third.
- idp: https://login.partner.example.org/idp
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [emarchan@partner.example.org]
    eduPersonPrincipalName: [emarchan@partner.example.org]
    mail: [elodie.marchand@partner.example.org]
    givenName: [Élodie]
    sn: [Marchand]
    displayName: [Élodie Marchand]
    eduPersonAffiliation: [member, staff, employee]
    eduPersonScopedAffiliation: [member@partner.example.org, staff@partner.example.org, employee@partner.example.org]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:partner.example.org:vpn']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf: ['org:library:staff', 'project:open-data', 'list:announcements']
    schacHomeOrganization: [partner.example.org]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.org:service:active+ttl=20301231']

# By the second.
- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [user3@example.edu]
    eduPersonPrincipalName: [fhaddad2@example.edu]
    mail: [farid.haddad@example.edu]
    givenName: [Farid]
    sn: [Haddad]
    displayName: [Farid Haddad]
    eduPersonAffiliation: [member, faculty, employee]
    eduPersonScopedAffiliation: [member@example.edu, faculty@example.edu, employee@example.edu]
    eduPersonEntitlement:
      - urn:mace:dir:entitlement:common-lib-terms
      - urn:mace:example.edu:printing
      - urn:mace:example.edu:storage:basic
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf: ['org:mathematics:faculty', 'building:north-campus', 'app:gitlab:users', 'list:seminars']
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

# By the first.
- idp: https://sso.example.com/saml2/idp
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [gnakamur@example.com]
    eduPersonPrincipalName: [gnakamur@example.com]
    mail: [grace.nakamura@example.com]
    givenName: [Grace]
    sn: [Nakamura]
    displayName: [Grace Nakamura]
    eduPersonAffiliation: [member, student]
    eduPersonScopedAffiliation: [member@example.com, student@example.com]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/low']
    isMemberOf: ['org:biology:student', 'app:wiki:editors', 'app:calendar:users', 'building:north-campus', 'list:seminars']
    schacHomeOrganization: [example.com]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.com:mail:active']

# By the third.
- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [hsorense@example.edu]
    eduPersonPrincipalName: [hsorense@example.edu]
    mail: [henrik.sorensen@example.edu]
    givenName: [Henrik]
    sn: [Sørensen]
    displayName: [Henrik Sørensen]
    eduPersonAffiliation: [member, staff, employee]
    eduPersonScopedAffiliation: [member@example.edu, staff@example.edu, employee@example.edu]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.edu:vpn']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf: ['org:finance:staff', 'project:open-data', 'list:seminars', 'app:wiki:editors', 'list:announcements', 'app:calendar:users']
    schacHomeOrganization: [example.edu]
    schacUserStatus:
      - urn:mace:terena.org:userStatus:example.edu:mail:active
      - urn:mace:terena.org:userStatus:example.org:service:active
