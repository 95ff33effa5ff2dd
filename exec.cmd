@rem `npm start` begins with `exec`, or sh would keep signals from the server. This stands in for it on Windows.
@%*
