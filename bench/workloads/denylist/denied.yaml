# By uid.
- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [guest042]
    eduPersonPrincipalName: [alee@example.edu]
    mail: [ann.lee@example.edu]
    givenName: [Ann]
    sn: [Lee]
    displayName: [Ann Lee]
    eduPersonAffiliation: [member, staff, employee]
    eduPersonScopedAffiliation: [member@example.edu, staff@example.edu, employee@example.edu]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf: ['org:it-services:staff', 'project:open-data', 'list:seminars']
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

# By mail, in another case.
- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [bkowalcz]
    eduPersonPrincipalName: [bkowalcz@example.edu]
    mail: [bogdan.kowalczyk@example.edu, bogdan@Throwaway.example]
    givenName: [Bogdan]
    sn: [Kowalczyk]
    displayName: [Bogdan Kowalczyk]
    eduPersonAffiliation: [member, student]
    eduPersonScopedAffiliation: [member@example.edu, student@example.edu]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.edu:vpn']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/low']
    isMemberOf: ['org:physics:student', 'building:north-campus', 'app:gitlab:users', 'list:seminars']
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

# By group.
- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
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
    eduPersonEntitlement:
      - urn:mace:dir:entitlement:common-lib-terms
      - urn:mace:example.edu:storage:basic
      - urn:mace:example.edu:eduroam
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf:
      - org:chemistry:faculty
      - list:announcements
      - project:open-data
      - app:wiki:editors
      - building:north-campus
      - org:chemistry:former-staff
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

# By entitlement.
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
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.edu:block:wiki']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/low']
    isMemberOf:
      - org:history:student
      - app:wiki:editors
      - app:calendar:users
      - list:seminars
      - list:announcements
      - project:open-data
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

# By status.
- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [emarchan]
    eduPersonPrincipalName: [emarchan@example.edu]
    mail: [elodie.marchand@example.edu]
    givenName: [Élodie]
    sn: [Marchand]
    displayName: [Élodie Marchand]
    eduPersonAffiliation: [member, staff, employee]
    eduPersonScopedAffiliation: [member@example.edu, staff@example.edu, employee@example.edu]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.edu:eduroam']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf: ['org:library:staff', 'app:gitlab:users', 'list:seminars']
    schacHomeOrganization: [example.edu]
    schacUserStatus:
      - urn:mace:terena.org:userStatus:example.edu:mail:active
      - urn:mace:terena.org:userStatus:example.edu:account:locked
