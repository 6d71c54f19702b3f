"""A year of made-up orders, as CSV."""

import random
from collections.abc import Iterator
from datetime import datetime, timedelta

QUESTION = "count(orders, next 14 days) > 0 for customer_id"
HEADER = b"customer_id,product_id,amount,channel,time\n"
START, END = datetime(2021, 1, 1), datetime(2022, 1, 1)
# At size 1.
ORDERS, CUSTOMERS, PRODUCTS = 200_000, 5_000, 1_000
PARTS = 12


def order(rng: random.Random, customer: str, product: str, time: datetime) -> bytes:
    amount, channel = rng.lognormvariate(3, 1), rng.choice(["web", "app", "shop"])
    return (
        f"{customer},{product},{amount:.2f},{channel},{time.isoformat(' ', 'seconds')}\n".encode()
    )


def times(count: int) -> Iterator[datetime]:
    step = (END - START) / timedelta(seconds=count)
    return (START + timedelta(seconds=int(step * number)) for number in range(count))


def year(size: int) -> list[bytes]:
    """Tables of equal length, in order of time. Customers and products grow with the size, and
    some customers order far more often than others."""
    rng, rows = random.Random(size), []
    for time in times(ORDERS * size):
        customer, product = (
            int(rng.random() ** 2 * CUSTOMERS * size),
            rng.randrange(PRODUCTS * size),
        )
        rows.append(order(rng, f"c{customer}", f"p{product}", time))
    each = -(-len(rows) // PARTS)
    return [HEADER + b"".join(rows[at : at + each]) for at in range(0, len(rows), each)]


def regular(customer: str, product: str, count: int) -> bytes:
    """One customer's orders of one product, spread over the year."""
    rng = random.Random(count)
    return HEADER + b"".join(order(rng, customer, product, time) for time in times(count))
