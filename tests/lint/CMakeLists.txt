heapshim_add_user_test(lint.includes test_includes.py)
