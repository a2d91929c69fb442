"""Result tables as pages, workbooks and terminal output. Internal: see model.api."""
