"""ITU-R P.1546-6: field strength from measured curves. It needs no profile, and so is no `--model`.

Distances are in km, heights in metres, frequencies in MHz, and fields in dBµV/m for an ERP of 1 kW.
Numbers in brackets are the equations of its Annex 5.
"""
