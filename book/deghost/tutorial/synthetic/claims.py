from deghost.book.claims import Claim
from deghost.qc.measures import error_db


def separation(data):
    yield Claim(
        "Error of the deghosted shot against the true upgoing field, in dB",
        error_db(data["separation"], data["true"]),
        high=-20,
    )
