"""The built-in methods: a module or package a problem, under the problem's name.

Each imports solvers and kernels inside the method that needs them, with the clock stopped.
"""
