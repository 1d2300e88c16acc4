"""The inputs that edit a model or a study.

controls.py makes a widget for a field. model_form.py is the form of the model, which plans and fits
share. study_form.py puts it and the other modules' inputs in order, for a design page.
"""
