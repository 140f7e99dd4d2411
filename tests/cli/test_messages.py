from latentecon.cli.messages import with_flags


def test_a_keyword_becomes_a_flag_except_within_a_python_call():
    message = "Give it (standard_error='se'), or use shrink(data, 'x', standard_error='se')."
    assert with_flags(message, {"standard_error": "--standard-error"}) == (
        "Give it (--standard-error se), or use shrink(data, 'x', standard_error='se')."
    )
