# Group 101 is a listed DN in another case.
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
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:example.edu:storage:basic']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']
    memberOf:
      - CN=Course-Economics-Advanced,OU=Courses,DC=example,DC=edu
      - CN=VPN-Library,OU=Network,DC=example,DC=edu
      - CN=Course-Admissions-101,OU=Courses,DC=example,DC=edu
      - CN=VPN-Nursing,OU=Network,DC=example,DC=edu
      - CN=DL-Finance-Announce,OU=Distribution Lists,DC=example,DC=edu
      - CN=Law Teachers,OU=Departments,DC=example,DC=edu
      - CN=DL-Facilities-Seminars,OU=Distribution Lists,DC=example,DC=edu
      - CN=Cal-Finance-Rooms,OU=Calendars,DC=example,DC=edu
      - CN=PRN-Philosophy-Colour,OU=Printers,DC=example,DC=edu
      - CN=Cal-Geography-Rooms,OU=Calendars,DC=example,DC=edu
      - CN=Course-Law-Advanced,OU=Courses,DC=example,DC=edu
      - CN=App-Law-Admins,OU=Applications,DC=example,DC=edu
      - CN=SP-Mathematics-Members,OU=Sites,DC=example,DC=edu
      - CN=Finance Teachers,OU=Departments,DC=example,DC=edu
      - CN=Philosophy Teachers,OU=Departments,DC=example,DC=edu
      - CN=Psychology Teachers,OU=Departments,DC=example,DC=edu
      - CN=SP-Computing-Visitors,OU=Sites,DC=example,DC=edu
      - CN=Course-Geography-101,OU=Courses,DC=example,DC=edu
      - CN=VPN-Chemistry,OU=Network,DC=example,DC=edu
      - CN=DL-Music-Announce,OU=Distribution Lists,DC=example,DC=edu
      - CN=Lic-Psychology-Software,OU=Licences,DC=example,DC=edu
      - CN=PRN-Physics-Colour,OU=Printers,DC=example,DC=edu
      - CN=Door-Chemistry-Building,OU=Access Control,DC=example,DC=edu
      - CN=Course-Music-Advanced,OU=Courses,DC=example,DC=edu
      - CN=Door-Facilities-Building,OU=Access Control,DC=example,DC=edu
      - CN=Committee-Library,OU=Governance,DC=example,DC=edu
      - CN=VPN-Admissions,OU=Network,DC=example,DC=edu
      - CN=Facilities Staff,OU=Departments,DC=example,DC=edu
      - CN=Team-Admissions-Projects,OU=Teams,DC=example,DC=edu
      - CN=PRN-Psychology-Colour,OU=Printers,DC=example,DC=edu
      - CN=DL-Physics-Seminars,OU=Distribution Lists,DC=example,DC=edu
      - CN=Lic-Finance-Software,OU=Licences,DC=example,DC=edu
      - CN=Committee-Linguistics,OU=Governance,DC=example,DC=edu
      - CN=SP-Economics-Visitors,OU=Sites,DC=example,DC=edu
      - CN=Medicine Researchers,OU=Departments,DC=example,DC=edu
      - CN=SP-Physics-Visitors,OU=Sites,DC=example,DC=edu
      - CN=Team-Physics-Projects,OU=Teams,DC=example,DC=edu
      - CN=PRN-Medicine-Colour,OU=Printers,DC=example,DC=edu
      - CN=Team-Biology-Projects,OU=Teams,DC=example,DC=edu
      - CN=DL-Engineering-Announce,OU=Distribution Lists,DC=example,DC=edu
      - CN=SP-Economics-Members,OU=Sites,DC=example,DC=edu
      - CN=DL-Finance-Seminars,OU=Distribution Lists,DC=example,DC=edu
      - CN=Finance Staff,OU=Departments,DC=example,DC=edu
      - CN=Economics Staff,OU=Departments,DC=example,DC=edu
      - CN=PRN-Facilities-Colour,OU=Printers,DC=example,DC=edu
      - CN=Committee-Nursing,OU=Governance,DC=example,DC=edu
      - CN=Door-Medicine-Building,OU=Access Control,DC=example,DC=edu
      - CN=DL-Law-Seminars,OU=Distribution Lists,DC=example,DC=edu
      - CN=DL-Linguistics-Seminars,OU=Distribution Lists,DC=example,DC=edu
      - CN=PRN-Nursing-Colour,OU=Printers,DC=example,DC=edu
      - CN=App-Biology-Users,OU=Applications,DC=example,DC=edu
      - CN=VPN-Economics,OU=Network,DC=example,DC=edu
      - CN=Course-Economics-101,OU=Courses,DC=example,DC=edu
      - CN=FS-Nursing-Write,OU=File Shares,DC=example,DC=edu
      - CN=Facilities Researchers,OU=Departments,DC=example,DC=edu
      - CN=Chemistry Teachers,OU=Departments,DC=example,DC=edu
      - CN=App-Medicine-Users,OU=Applications,DC=example,DC=edu
      - CN=App-Computing-Admins,OU=Applications,DC=example,DC=edu
      - CN=FS-Library-Write,OU=File Shares,DC=example,DC=edu
      - CN=SP-History-Visitors,OU=Sites,DC=example,DC=edu
      - CN=Door-Computing-Building,OU=Access Control,DC=example,DC=edu
      - CN=DL-Nursing-Announce,OU=Distribution Lists,DC=example,DC=edu
      - CN=Physics Researchers,OU=Departments,DC=example,DC=edu
      - CN=App-Linguistics-Users,OU=Applications,DC=example,DC=edu
      - CN=Lic-Music-Software,OU=Licences,DC=example,DC=edu
      - CN=FS-Geography-Read,OU=File Shares,DC=example,DC=edu
      - CN=FS-Psychology-Write,OU=File Shares,DC=example,DC=edu
      - CN=Committee-Geography,OU=Governance,DC=example,DC=edu
      - CN=Economics Researchers,OU=Departments,DC=example,DC=edu
      - CN=FS-Finance-Read,OU=File Shares,DC=example,DC=edu
      - CN=Course-Engineering-101,OU=Courses,DC=example,DC=edu
      - CN=SP-Library-Visitors,OU=Sites,DC=example,DC=edu
      - CN=Lic-Philosophy-Software,OU=Licences,DC=example,DC=edu
      - CN=PRN-Computing-Colour,OU=Printers,DC=example,DC=edu
      - CN=Computing Staff,OU=Departments,DC=example,DC=edu
      - CN=Course-Admissions-Advanced,OU=Courses,DC=example,DC=edu
      - CN=Team-Facilities-Projects,OU=Teams,DC=example,DC=edu
      - CN=Cal-Linguistics-Rooms,OU=Calendars,DC=example,DC=edu
      - CN=Team-Geography-Projects,OU=Teams,DC=example,DC=edu
      - CN=App-Law-Users,OU=Applications,DC=example,DC=edu
      - CN=App-Mathematics-Admins,OU=Applications,DC=example,DC=edu
      - CN=FS-Nursing-Read,OU=File Shares,DC=example,DC=edu
      - CN=VPN-Law,OU=Network,DC=example,DC=edu
      - CN=Cal-Music-Rooms,OU=Calendars,DC=example,DC=edu
      - CN=Course-Physics-101,OU=Courses,DC=example,DC=edu
      - CN=FS-Economics-Read,OU=File Shares,DC=example,DC=edu
      - CN=Team-Finance-Projects,OU=Teams,DC=example,DC=edu
      - CN=Committee-History,OU=Governance,DC=example,DC=edu
      - CN=App-Chemistry-Admins,OU=Applications,DC=example,DC=edu
      - CN=Lic-Computing-Software,OU=Licences,DC=example,DC=edu
      - CN=Team-Economics-Projects,OU=Teams,DC=example,DC=edu
      - CN=FS-Mathematics-Write,OU=File Shares,DC=example,DC=edu
      - CN=VPN-Mathematics,OU=Network,DC=example,DC=edu
      - CN=Cal-Economics-Rooms,OU=Calendars,DC=example,DC=edu
      - CN=Mathematics Teachers,OU=Departments,DC=example,DC=edu
      - CN=VPN-Geography,OU=Network,DC=example,DC=edu
      - CN=FS-Library-Read,OU=File Shares,DC=example,DC=edu
      - CN=Course-Nursing-101,OU=Courses,DC=example,DC=edu
      - CN=Course-Computing-101,OU=Courses,DC=example,DC=edu
      - CN=FS-Medicine-Read,OU=File Shares,DC=example,DC=edu
      - cn=committee-facilities,ou=governance,dc=example,dc=edu
      - CN=VPN-Medicine,OU=Network,DC=example,DC=edu
      - CN=Lic-Engineering-Software,OU=Licences,DC=example,DC=edu
      - CN=Medicine Staff,OU=Departments,DC=example,DC=edu
      - CN=App-History-Admins,OU=Applications,DC=example,DC=edu
      - CN=Psychology Researchers,OU=Departments,DC=example,DC=edu
      - CN=Course-Facilities-101,OU=Courses,DC=example,DC=edu
      - CN=SP-Admissions-Visitors,OU=Sites,DC=example,DC=edu
      - CN=Door-Psychology-Building,OU=Access Control,DC=example,DC=edu
      - CN=Team-Law-Projects,OU=Teams,DC=example,DC=edu
      - CN=DL-Physics-Announce,OU=Distribution Lists,DC=example,DC=edu
      - CN=Mathematics Researchers,OU=Departments,DC=example,DC=edu
      - CN=Door-Finance-Building,OU=Access Control,DC=example,DC=edu
      - CN=Door-Mathematics-Building,OU=Access Control,DC=example,DC=edu
      - CN=FS-Finance-Write,OU=File Shares,DC=example,DC=edu
      - CN=DL-Facilities-Announce,OU=Distribution Lists,DC=example,DC=edu
      - CN=Committee-Engineering,OU=Governance,DC=example,DC=edu
      - CN=Team-Linguistics-Projects,OU=Teams,DC=example,DC=edu
      - CN=PRN-Admissions-Colour,OU=Printers,DC=example,DC=edu
      - CN=Committee-Music,OU=Governance,DC=example,DC=edu
      - CN=DL-Chemistry-Announce,OU=Distribution Lists,DC=example,DC=edu
      - CN=Committee-Computing,OU=Governance,DC=example,DC=edu
      - CN=SP-Engineering-Members,OU=Sites,DC=example,DC=edu
      - CN=Engineering Researchers,OU=Departments,DC=example,DC=edu
      - CN=Course-Engineering-Advanced,OU=Courses,DC=example,DC=edu
      - CN=App-Engineering-Admins,OU=Applications,DC=example,DC=edu
      - CN=Physics Staff,OU=Departments,DC=example,DC=edu
      - CN=Course-Linguistics-101,OU=Courses,DC=example,DC=edu
      - CN=SP-Admissions-Members,OU=Sites,DC=example,DC=edu
      - CN=Geography Researchers,OU=Departments,DC=example,DC=edu
      - CN=Door-Linguistics-Building,OU=Access Control,DC=example,DC=edu
      - CN=PRN-Law-Colour,OU=Printers,DC=example,DC=edu
      - CN=Committee-Medicine,OU=Governance,DC=example,DC=edu
      - CN=App-Nursing-Admins,OU=Applications,DC=example,DC=edu
      - CN=Course-Law-101,OU=Courses,DC=example,DC=edu
      - CN=FS-Admissions-Read,OU=File Shares,DC=example,DC=edu
      - CN=SP-Library-Members,OU=Sites,DC=example,DC=edu
      - CN=FS-History-Write,OU=File Shares,DC=example,DC=edu
      - CN=App-Psychology-Admins,OU=Applications,DC=example,DC=edu
      - CN=Geography Staff,OU=Departments,DC=example,DC=edu
      - CN=VPN-Psychology,OU=Network,DC=example,DC=edu
      - CN=App-Physics-Admins,OU=Applications,DC=example,DC=edu
      - CN=VPN-Biology,OU=Network,DC=example,DC=edu
      - CN=FS-Computing-Read,OU=File Shares,DC=example,DC=edu
      - CN=FS-Physics-Read,OU=File Shares,DC=example,DC=edu
      - CN=Cal-Biology-Rooms,OU=Calendars,DC=example,DC=edu
      - CN=History Teachers,OU=Departments,DC=example,DC=edu
      - CN=SP-Music-Visitors,OU=Sites,DC=example,DC=edu
      - CN=DL-Biology-Announce,OU=Distribution Lists,DC=example,DC=edu
      - CN=Nursing Researchers,OU=Departments,DC=example,DC=edu
      - CN=Linguistics Staff,OU=Departments,DC=example,DC=edu
      - CN=App-Economics-Users,OU=Applications,DC=example,DC=edu
      - CN=SP-Facilities-Visitors,OU=Sites,DC=example,DC=edu
      - CN=Physics Teachers,OU=Departments,DC=example,DC=edu
      - CN=FS-Engineering-Read,OU=File Shares,DC=example,DC=edu
      - CN=Course-Chemistry-101,OU=Courses,DC=example,DC=edu
      - CN=PRN-Mathematics-Colour,OU=Printers,DC=example,DC=edu
      - CN=DL-Library-Seminars,OU=Distribution Lists,DC=example,DC=edu
      - CN=SP-Chemistry-Members,OU=Sites,DC=example,DC=edu
      - CN=Course-Chemistry-Advanced,OU=Courses,DC=example,DC=edu
      - CN=SP-History-Members,OU=Sites,DC=example,DC=edu
      - CN=FS-Chemistry-Write,OU=File Shares,DC=example,DC=edu
      - CN=SP-Philosophy-Visitors,OU=Sites,DC=example,DC=edu
      - CN=DL-Mathematics-Seminars,OU=Distribution Lists,DC=example,DC=edu
      - CN=Admissions Staff,OU=Departments,DC=example,DC=edu
      - CN=DL-Philosophy-Seminars,OU=Distribution Lists,DC=example,DC=edu
      - CN=Nursing Staff,OU=Departments,DC=example,DC=edu
      - CN=SP-Biology-Members,OU=Sites,DC=example,DC=edu
      - CN=App-Music-Admins,OU=Applications,DC=example,DC=edu
      - CN=Committee-Psychology,OU=Governance,DC=example,DC=edu
      - CN=Committee-Physics,OU=Governance,DC=example,DC=edu
      - CN=FS-Physics-Write,OU=File Shares,DC=example,DC=edu
      - CN=FS-Mathematics-Read,OU=File Shares,DC=example,DC=edu
      - CN=App-Physics-Users,OU=Applications,DC=example,DC=edu
      - CN=SP-Facilities-Members,OU=Sites,DC=example,DC=edu
      - CN=DL-Computing-Seminars,OU=Distribution Lists,DC=example,DC=edu
      - CN=Cal-Mathematics-Rooms,OU=Calendars,DC=example,DC=edu
      - CN=Cal-Engineering-Rooms,OU=Calendars,DC=example,DC=edu
      - CN=Linguistics Researchers,OU=Departments,DC=example,DC=edu
      - CN=FS-Facilities-Read,OU=File Shares,DC=example,DC=edu
      - CN=App-Geography-Admins,OU=Applications,DC=example,DC=edu
      - CN=Cal-Philosophy-Rooms,OU=Calendars,DC=example,DC=edu
      - CN=Course-Medicine-101,OU=Courses,DC=example,DC=edu
      - CN=Cal-Medicine-Rooms,OU=Calendars,DC=example,DC=edu
      - CN=Philosophy Researchers,OU=Departments,DC=example,DC=edu
      - CN=FS-Admissions-Write,OU=File Shares,DC=example,DC=edu
      - CN=FS-Facilities-Write,OU=File Shares,DC=example,DC=edu
      - CN=SP-Mathematics-Visitors,OU=Sites,DC=example,DC=edu
      - CN=SP-Physics-Members,OU=Sites,DC=example,DC=edu
      - CN=App-Library-Admins,OU=Applications,DC=example,DC=edu
      - CN=Medicine Teachers,OU=Departments,DC=example,DC=edu
      - CN=Course-History-101,OU=Courses,DC=example,DC=edu
      - CN=App-Computing-Users,OU=Applications,DC=example,DC=edu
      - CN=Law Staff,OU=Departments,DC=example,DC=edu
      - CN=Committee-Economics,OU=Governance,DC=example,DC=edu
      - CN=App-Philosophy-Admins,OU=Applications,DC=example,DC=edu
      - CN=SP-Psychology-Members,OU=Sites,DC=example,DC=edu
      - CN=Course-Philosophy-101,OU=Courses,DC=example,DC=edu
      - CN=DL-Nursing-Seminars,OU=Distribution Lists,DC=example,DC=edu
      - CN=SP-Finance-Members,OU=Sites,DC=example,DC=edu

# No groups are released.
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
      - urn:mace:example.edu:eduroam
      - urn:mace:example.edu:storage:basic
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']
