# A bank account that refuses overdrafts.

init = 0
read_only = ["balance"]

def deposit(state, amount):
    return state + amount, None

def withdraw(state, amount):
    if amount > state:
        return state, False
    return state - amount, True

def balance(state):
    return state, state
