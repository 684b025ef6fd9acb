@echo off
rem Double-click this on Windows. The first time, it fetches uv, Python 3.11 and the speller's libraries into this folder.
rem Python 3.12 will not do here: some of PsychoPy's libraries have no wheels for it on Windows.
setlocal
cd /d "%~dp0"
set "UV_PYTHON_INSTALL_DIR=%CD%\.tools\python"
set "UV_UNMANAGED_INSTALL=%CD%\.tools"
set "PATH=%CD%\.tools;%PATH%"
set "IS_OURS=import importlib.util, os, sys; sys.exit(not os.path.samefile(importlib.util.find_spec('speller').origin, 'speller/__init__.py'))"
set "IS_CURRENT=import filecmp, sys; sys.exit(not filecmp.cmp(sys.argv[1], '.venv/installed', False))"

copy /b pyproject.toml + constraints.txt "%TEMP%\speller-wanted" >nul
if not exist .venv\installed goto setup
rem The environment holds this folder's path. Once that is moved or copied, it fails, or runs the other folder's speller.
.venv\Scripts\python.exe -P -c "%IS_OURS%" >nul 2>nul
if not "%errorlevel%"=="0" del .venv\installed
.venv\Scripts\python.exe -P -c "%IS_CURRENT%" "%TEMP%\speller-wanted" >nul 2>nul
if "%errorlevel%"=="0" goto start

:setup
echo Setting up the speller. This needs the internet and 3 GB of disk, and takes a few minutes.
call uv --version >nul 2>nul
if errorlevel 1 powershell -NoProfile -ExecutionPolicy Bypass -Command "irm https://astral.sh/uv/install.ps1 | iex"
if not exist .venv\installed call uv venv --clear --python 3.11 .venv
call uv pip install --python .venv --constraint constraints.txt --editable .
if errorlevel 1 goto failed
copy /b "%TEMP%\speller-wanted" .venv\installed >nul
goto start

:failed
echo The set-up failed, for the reason above. Check the network and the disk, and double-click this file again.
if exist .venv\installed goto start
pause
exit /b 1

:start
.venv\Scripts\python.exe -m speller %*
if not errorlevel 1 exit /b 0
pause
exit /b 1
