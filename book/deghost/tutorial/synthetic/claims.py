from deghost.book.claims import Claim, gained_claims
from deghost.qc.measures import error_db


def automatic(data):
    yield from gained_claims("sfautodeghost", data["p"], data["automatic"], data["true"], -12)


def separation(data):
    yield Claim("sfpzsum: error without gain, in dB", error_db(data["separation"], data["true"]), high=-20)
    yield from gained_claims("sfpzsum", data["p"], data["separation"], data["true"], -18)
